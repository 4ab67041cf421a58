# The Compose stack's S3 server, with one bucket. Run prepare.sh first: it fills bin/.
FROM scratch
COPY --chown=65532:65532 bin/buckets /data
COPY --chown=65532:65532 bin/empty /tmp
COPY bin/versitygw /versitygw
USER 65532:65532
ENTRYPOINT ["/versitygw"]
CMD ["--port", ":7070", "--quiet", "--keep-alive", "posix", "/data"]
