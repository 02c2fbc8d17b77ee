"""The gridsolve service: HTTP, validation, file formats and jobs around `solver`."""
