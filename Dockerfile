FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    NETFRONT_CACHE_DIR=/var/cache/netfront

WORKDIR /src
COPY . .
RUN pip install --no-cache-dir --constraint constraints.txt . \
    && useradd --uid 1000 --create-home netfront \
    && install -d -o netfront "$NETFRONT_CACHE_DIR"

USER 1000
WORKDIR /home/netfront
RUN netfront warm

EXPOSE 8000
ENTRYPOINT ["netfront"]
CMD ["serve", "--host", "0.0.0.0"]
