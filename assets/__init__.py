"""The logo, the stylesheet and the coastline."""
