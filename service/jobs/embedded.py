from service.jobs.supervisor import embedded_server

__all__ = ["embedded_server"]
