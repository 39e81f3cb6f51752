"""The ASGI app, configuration, access, limits, execution and the command line."""
