// Package e2e holds only tests. They run the built program as its users do: with a real Temporal server,
// a real S3 server and workers in processes of their own, and with faults in each of these.
package e2e
