package storage

import (
	"cmp"
	"crypto/x509"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"gopkg.in/ini.v1"
)

const (
	awsEndpoint = "https://s3.amazonaws.com"
	// requestAttempts rides out a blip in under two seconds. Longer outages are for the caller to retry.
	requestAttempts = 4
	dialTimeout     = 5 * time.Second
	stallTimeout    = 30 * time.Second
)

// newS3Client configures a client from the environment and the AWS profile. It makes no request.
func newS3Client() (*minio.Core, error) {
	profile := awsProfile()
	endpoint, err := parseEndpoint(cmp.Or(
		os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"), profile["endpoint_url"], awsEndpoint))
	if err != nil {
		return nil, err
	}
	creds, err := awsCredentials()
	if err != nil {
		return nil, err
	}
	secure := endpoint.Scheme == "https"
	transport, err := newTransport(secure, cmp.Or(os.Getenv("AWS_CA_BUNDLE"), profile["ca_bundle"]))
	if err != nil {
		return nil, err
	}
	client, err := minio.NewCore(endpoint.Host, &minio.Options{
		Creds:      creds,
		Secure:     secure,
		Transport:  stallGuard{transport, stallTimeout},
		Region:     cmp.Or(os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"), profile["region"]),
		MaxRetries: requestAttempts,
	})
	if err != nil {
		return nil, failure(ErrRefused, "S3 endpoint %s: %v", endpoint.Host, err)
	}
	return client, nil
}

// parseEndpoint does not quote a bad value, which might hold a password.
func parseEndpoint(text string) (*url.URL, error) {
	endpoint, err := url.Parse(text)
	if err != nil || endpoint.Scheme != "http" && endpoint.Scheme != "https" || endpoint.Host == "" ||
		endpoint.User != nil || strings.Trim(endpoint.Path, "/") != "" {
		return nil, failure(ErrRefused, "AWS_ENDPOINT_URL must be http://HOST[:PORT] or https://HOST[:PORT]")
	}
	return endpoint, nil
}

// awsProfile returns the selected profile of the AWS config file, of which minio-go reads only the
// credentials. A file that is missing or broken counts as empty here; awsCredentials reports it.
func awsProfile() map[string]string {
	home, _ := os.UserHomeDir()
	file, err := ini.Load(cmp.Or(os.Getenv("AWS_CONFIG_FILE"), filepath.Join(home, ".aws", "config")))
	if err != nil {
		return nil
	}
	name := cmp.Or(os.Getenv("AWS_PROFILE"), "default")
	if name == "default" && !file.HasSection("profile default") {
		return file.Section(name).KeysHash()
	}
	return file.Section("profile " + name).KeysHash()
}

// awsCredentials picks the source itself, since minio-go's chain hides errors and goes on unsigned.
func awsCredentials() (*credentials.Credentials, error) {
	id, secret := os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_SECRET_ACCESS_KEY")
	if id != "" && secret != "" {
		return credentials.NewEnvAWS(), nil
	}
	if id != "" || secret != "" {
		return nil, failure(ErrRefused, "only one of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY is set")
	}
	if useRole, _ := strconv.ParseBool(os.Getenv("RFSTRACK_S3_IAM")); useRole {
		return credentials.NewIAM(""), nil
	}
	fromProfile := credentials.NewFileAWSCredentials("", "")
	value, err := fromProfile.GetWithContext(nil)
	if err == nil && value.AccessKeyID != "" {
		return fromProfile, nil
	}
	if name := os.Getenv("AWS_PROFILE"); name != "" {
		return nil, failure(ErrRefused, "AWS profile %q gives no credentials: %s", name, profileProblem(err))
	}
	return nil, failure(ErrRefused, "no S3 credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, "+
		"or AWS_PROFILE, or RFSTRACK_S3_IAM=true for the machine's role")
}

// profileProblem leaves out the INI parser's messages, which quote the line and so perhaps a key.
func profileProblem(err error) string {
	switch {
	case err == nil:
		return "it has no keys"
	case errors.Is(err, fs.ErrNotExist), strings.Contains(err.Error(), "SSO"), strings.HasSuffix(err.Error(), "does not exist"):
		return err.Error()
	}
	return "check it with `aws configure list`"
}

func newTransport(secure bool, caBundle string) (*http.Transport, error) {
	transport, err := minio.DefaultTransport(secure)
	if err != nil {
		return nil, failure(ErrRefused, "S3 transport: %v", err)
	}
	transport.DialContext = (&net.Dialer{Timeout: dialTimeout}).DialContext
	if !secure || caBundle == "" {
		return transport, nil
	}
	pem, err := os.ReadFile(caBundle)
	if err != nil {
		return nil, failure(ErrRefused, "AWS_CA_BUNDLE: %v", err)
	}
	transport.TLSClientConfig.RootCAs = x509.NewCertPool()
	if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(pem) {
		return nil, failure(ErrRefused, "AWS_CA_BUNDLE: %s holds no PEM certificate", caBundle)
	}
	return transport, nil
}
