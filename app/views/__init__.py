"""One module for each part of the page. Views draw what `core` computes, and hold no science."""
