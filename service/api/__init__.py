"""The HTTP API: flask-smorest blueprints, served by gunicorn."""
