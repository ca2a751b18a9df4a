"""Devices, arrays and calls: what every structure is built on."""
