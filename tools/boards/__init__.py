"""Bitstreams: building them with open tools (`build`), and loading them (`load`)."""
