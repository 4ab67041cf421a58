//go:build slim

package embedded

// Available reports whether this build has the server.
const Available = false

// Start returns ErrLeftOut.
func Start(Options) (*Server, error) { return nil, ErrLeftOut }
