// Package embedded runs a Temporal server inside this process, on SQLite.
//
// It is the only package that imports the server, which is most of the program's size and build time.
// The build tag slim leaves the server out; Start then returns ErrLeftOut.
package embedded

import "errors"

// Namespace is the server's one namespace, and the one that Temporal's clients use unless told otherwise.
const Namespace = "default"

// ErrLeftOut is what Start returns in a slim build.
var ErrLeftOut = errors.New("this is the slim build, which has no Temporal server: " +
	"use `track` and `eval`, or build without `-tags slim`")

// Options configure a server. The zero value is a throw-away server on a free loopback port.
type Options struct {
	// Listen is the HOST:PORT for clients. Port 0 picks a free one.
	Listen string
	// StateDir keeps the database and the server's log across restarts. If empty, all is in memory.
	StateDir string
}

// Server is a running server.
type Server struct {
	address string
	stop    func() error
}

// Address returns the HOST:PORT at which a client on this machine reaches the server.
func (s *Server) Address() string { return s.address }

// Stop shuts the server down. Stop workers first: an open poll holds it up for a second.
func (s *Server) Stop() error { return s.stop() }
