FROM python:3.11-slim

COPY pyproject.toml constraints.txt README.md /src/
COPY solver /src/solver
COPY service /src/service
COPY examples /src/examples
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src \
    && useradd --uid 10001 --create-home gridsolve

USER 10001
WORKDIR /home/gridsolve
# Compiled now, so that a container starts in seconds. On another kind of processor it compiles once more.
ENV NUMBA_CACHE_DIR=/home/gridsolve/kernels
RUN python -c "import solver; solver.warm_up()"

EXPOSE 8080
CMD ["gridsolve", "serve", "--host", "0.0.0.0"]
