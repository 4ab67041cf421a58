package storage

import (
	"context"
	"crypto/tls"
	"errors"
	"io/fs"
	"net/http"
	"net/url"
	"strings"

	"github.com/minio/minio-go/v7"
)

// explain turns minio-go's error about key into one of this package's kinds.
func (s s3Store) explain(ctx context.Context, key string, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if sorted, ok := errors.AsType[*storeError](err); ok {
		return sorted
	}
	reply, replied := errors.AsType[minio.ErrorResponse](err)
	if !replied {
		return s.explainNoReply(err)
	}
	where := s.url(key)
	if isFull(reply) {
		return failure(ErrFull, "%s: S3 at %s is full or over its quota (%s): %.200s", where, s.host(), reply.Code, reply.Message)
	}
	switch reply.Code {
	case minio.NoSuchKey:
		return failure(fs.ErrNotExist, "%s does not exist", where)
	case minio.PreconditionFailed:
		return failure(fs.ErrExist, "%s exists already", where)
	case minio.NoSuchBucket:
		return failure(ErrRefused, "bucket %q does not exist at %s", s.bucket, s.host())
	case "InvalidRange":
		return changed(where) // it has shrunk
	case "ExpiredToken", "ExpiredTokenException", "TokenRefreshRequired":
		return failure(ErrRefused, "S3 at %s rejected the credentials (%s): they have expired, so renew them", s.host(), reply.Code)
	case "InvalidAccessKeyId", "SignatureDoesNotMatch", "InvalidToken", "InvalidTokenId", "XAdminUserNotFound":
		return failure(ErrRefused, "S3 at %s rejected the credentials (%s): check AWS_ACCESS_KEY_ID and "+
			"AWS_SECRET_ACCESS_KEY, or the profile", s.host(), reply.Code)
	case minio.AccessDenied: // AWS's message names the action that the policy lacks
		return failure(ErrRefused, "%s: access denied: check the credentials and the bucket's policy (%.400s)", where, reply.Message)
	case "400 Bad Request": // the reply to HEAD has no body
		return failure(ErrRefused, "%s: S3 at %s answered %s: the credentials may have expired", where, s.host(), reply.Code)
	}
	if reply.StatusCode == http.StatusMovedPermanently && reply.Region != "" {
		return failure(ErrRefused, "bucket %q is in another region: set AWS_REGION=%s", s.bucket, reply.Region)
	}
	if isTransient(reply) {
		return failure(ErrUnavailable, "%s: S3 at %s is unavailable (%s)", where, s.host(), reply.Code)
	}
	return failure(ErrRefused, "%s: S3 at %s answered %s: %.200s", where, s.host(), reply.Code, reply.Message)
}

func isFull(reply minio.ErrorResponse) bool {
	return reply.StatusCode == http.StatusInsufficientStorage || reply.Code == "XMinioStorageFull" ||
		strings.HasSuffix(reply.Code, "QuotaExceeded") && reply.StatusCode != http.StatusTooManyRequests ||
		strings.Contains(strings.ToLower(reply.Message), "storage cap exceeded") // Backblaze B2
}

func isTransient(reply minio.ErrorResponse) bool {
	switch reply.Code {
	case "InternalError", "SlowDown", "RequestTimeout", "IncompleteBody", "OperationAborted", "KMS.ThrottlingException",
		"ConditionalRequestConflict", "XAmzContentSHA256Mismatch", "BadDigest", "NoSuchUpload":
		return true
	}
	status := reply.StatusCode
	return status == http.StatusRequestTimeout || status == http.StatusTooManyRequests ||
		status >= http.StatusInternalServerError && status != http.StatusNotImplemented
}

// explainNoReply covers the errors that come without an S3 reply.
func (s s3Store) explainNoReply(err error) error {
	if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return failure(ErrRefused, "S3 at %s: %v; AWS_CA_BUNDLE names a private authority", s.host(), err)
	}
	if errors.Is(err, http.ErrSchemeMismatch) {
		return failure(ErrRefused, "S3 at %s does not speak TLS: use http:// in AWS_ENDPOINT_URL", s.host())
	}
	return failure(ErrUnavailable, "cannot reach S3 at %s: %v", s.host(), err)
}
