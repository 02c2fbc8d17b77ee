ARG BASE=python:3.11-slim
FROM $BASE

COPY pyproject.toml constraints.txt README.md /src/
COPY gridsolve /src/gridsolve
COPY compat /src/compat
COPY solver /src/solver
COPY service /src/service
COPY examples /src/examples
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src \
    && useradd --uid 10001 --create-home gridsolve \
    && install --directory --owner gridsolve --mode 700 /data

USER 10001
WORKDIR /home/gridsolve
# Compiled now, so that a container starts in seconds. On another kind of processor it compiles once more.
ENV NUMBA_CACHE_DIR=/home/gridsolve/kernels
RUN python -c "from gridsolve.service.jobs.kernels import compile_all; compile_all()"

# The embedded server's files, unless GRIDSOLVE_REDIS_URL names another.
ENV GRIDSOLVE_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
CMD ["gridsolve", "serve", "--host", "0.0.0.0"]
