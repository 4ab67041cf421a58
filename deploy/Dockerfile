# rfstrack alone, static and not as root. Run prepare.sh first: it fills bin/.
FROM scratch
COPY bin/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
# A new volume takes its owner from the folder that it covers.
COPY --chown=65532:65532 bin/empty /var/lib/rfstrack
COPY --chown=65532:65532 bin/empty /tmp
COPY bin/rfstrack /rfstrack
USER 65532:65532
ENTRYPOINT ["/rfstrack"]
CMD ["worker"]
