package connect_test

import (
	"context"
	"crypto/tls"
	"encoding/pem"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/connect"
	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

// guardedService stands in for a hosted Temporal, since the embedded server has no TLS and no keys.
type guardedService struct {
	workflowservice.UnimplementedWorkflowServiceServer
}

func (guardedService) DescribeNamespace(ctx context.Context, request *workflowservice.DescribeNamespaceRequest,
) (*workflowservice.DescribeNamespaceResponse, error) {
	if !slices.Contains(metadata.ValueFromIncomingContext(ctx, "authorization"), "Bearer right-secret") {
		return nil, status.Error(codes.Unauthenticated, "no")
	}
	if request.GetNamespace() != "lab" {
		return nil, serviceerror.ToStatus(serviceerror.NewNamespaceNotFound(request.GetNamespace())).Err()
	}
	return &workflowservice.DescribeNamespaceResponse{}, nil
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}

// startGuarded returns the environment that gets in.
func startGuarded(t *testing.T) []string {
	t.Helper()
	lender := httptest.NewTLSServer(nil) // for its loopback certificate
	lender.Close()
	server := grpc.NewServer(grpc.Creds(credentials.NewTLS(&tls.Config{Certificates: lender.TLS.Certificates})))
	workflowservice.RegisterWorkflowServiceServer(server, guardedService{})
	listener := listen(t)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return []string{
		"TEMPORAL_ADDRESS=" + listener.Addr().String(), "TEMPORAL_NAMESPACE=lab", "TEMPORAL_API_KEY=right-secret",
		"TEMPORAL_TLS_SERVER_CA_CERT_DATA=" + string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})),
	}
}

func TestTLSAndAPIKeyWithoutAHome(t *testing.T) {
	testenv.Setenv(t, append(startGuarded(t), "HOME=", "XDG_CONFIG_HOME=", "TEMPORAL_CONFIG_FILE=")...)
	c, err := connect.FromEnv(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	c.Close()
}

func TestFailuresAreOneClearLine(t *testing.T) {
	good := startGuarded(t)
	broken := filepath.Join(t.TempDir(), "temporal.toml")
	if err := os.WriteFile(broken, []byte("[profile.default]\napi_key = secret\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct{ env, says string }{
		"wrong key":         {"TEMPORAL_API_KEY=wrong-secret", "rejected the credentials"},
		"wrong namespace":   {"TEMPORAL_NAMESPACE=typo", `no namespace "typo"`},
		"unknown authority": {"TEMPORAL_TLS_SERVER_CA_CERT_DATA=", "certificate"},
		"no server":         {"TEMPORAL_ADDRESS=" + testenv.FreeAddress(t), "refused"},
		"silent server":     {"TEMPORAL_ADDRESS=" + listen(t).Addr().String(), "cannot reach Temporal"},
		"a URL":             {"TEMPORAL_ADDRESS=http://me:secret@" + testenv.FreeAddress(t), "must be HOST:PORT"},
		"broken file":       {"TEMPORAL_CONFIG_FILE=" + broken, "line 2"},
	} {
		t.Run(name, func(t *testing.T) {
			testenv.Setenv(t, append(slices.Clone(good), c.env)...)
			_, err := connect.FromEnv(t.Context(), nil)
			t.Log(err)
			if err == nil || !strings.Contains(err.Error(), c.says) || strings.Contains(err.Error(), "\n") || strings.Contains(err.Error(), "secret") {
				t.Errorf("want one line with %q and no secret", c.says)
			}
		})
	}
}
