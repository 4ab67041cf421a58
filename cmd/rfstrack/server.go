package main

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rfstrack/rfstrack/cmd/rfstrack/internal/embedded"
)

func newServerCommand() *cobra.Command {
	var options embedded.Options
	cmd := &cobra.Command{
		Use:   "server",
		Short: "Run a Temporal server for a small pool",
		Long: `Run a Temporal server on SQLite, for a small pool of workers.

Running jobs survive a restart. The server has no authentication and no TLS, so it listens on
loopback unless told otherwise. Beyond one trusted network, use a Temporal cluster instead.`,
		Example: `  rfstrack server
  rfstrack server --listen 0.0.0.0:7233 --state /var/lib/rfstrack`,
		Args: namedArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error { return serve(cmd, options) },
	}
	cmd.Flags().StringVar(&options.Listen, "listen", "127.0.0.1:7233", "listen on `HOST:PORT`")
	cmd.Flags().StringVar(&options.StateDir, "state", "", "keep the database and the log in `DIR` (default: rfstrack/server in the user's config folder)")
	completeWords(cmd, "listen", "127.0.0.1:7233", "0.0.0.0:7233")
	completeDirs(cmd, "state")
	return cmd
}

func serve(cmd *cobra.Command, options embedded.Options) error {
	if !embedded.Available {
		return embedded.ErrLeftOut
	}
	host, _, err := net.SplitHostPort(options.Listen)
	if err != nil {
		return usagef("--listen takes HOST:PORT, such as 127.0.0.1:7233, not %q", options.Listen)
	}
	if options.StateDir == "" {
		home, err := os.UserConfigDir()
		if err != nil {
			return usagef("give --state DIR: %v", err)
		}
		options.StateDir = filepath.Join(home, "rfstrack", "server")
	}
	server, err := embedded.Start(options)
	if err != nil {
		return err
	}
	address := server.Address()
	if !isLoopback(host) {
		_, port, _ := net.SplitHostPort(address)
		address = net.JoinHostPort(host, port)
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: this server has no authentication: "+
			"whoever can reach %s can start, read and cancel jobs\n", address)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Temporal is listening at %s, with its state in %s\n", address, options.StateDir)
	<-cmd.Context().Done()
	return server.Stop()
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}
