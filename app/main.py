"""The entry point of `panel serve app`."""

from shortarc.app.dashboard import build

build().servable()
