package testenv

import (
	"fmt"
	"math/rand/v2"
	"net"
	"testing"
)

// FreeAddress returns a loopback HOST:PORT on which nothing listens, and which no other test gets until this one ends.
// The port lies below those that systems hand out by themselves, so no connection takes it before its server
// starts, or while that restarts.
func FreeAddress(t testing.TB) string {
	t.Helper()
	const lowest, highest = 20000, 32000
	for range 100 {
		address := fmt.Sprintf("127.0.0.1:%d", lowest+rand.IntN(highest-lowest))
		// The UDP port of the same number is a lock that the tests of other packages see too.
		lock, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { lock.Close() })
		// A listener of our own could live on in a process that another test is just starting.
		if !isListening(address) {
			return address
		}
	}
	t.Fatal("found no free port on loopback")
	return ""
}

func isListening(address string) bool {
	connection, err := net.Dial("tcp", address)
	if err == nil {
		connection.Close()
	}
	return err == nil
}
