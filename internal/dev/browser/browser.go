// Package browser gives tests a real browser. It is apart from testenv, so that only those tests link its client.
package browser

import (
	"os"
	"testing"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"

	"github.com/rfstrack/rfstrack/internal/dev/testenv"
)

// Start runs the system's Chromium until the test ends, and never downloads one.
func Start(t testing.TB) *rod.Browser {
	program, found := launcher.LookPath()
	if !found {
		testenv.Missing(t, "no Chromium or Chrome is installed")
	}
	// No name resolves, so the browser's own services stay offline too.
	chromium := launcher.New().Bin(program).Leakless(false).NoSandbox(os.Geteuid() == 0 || os.Getenv("CI") == "true").
		Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1").Set("no-proxy-server").Set("disable-component-update").Set("disable-gpu")
	address, err := chromium.Launch()
	if err != nil {
		testenv.Missing(t, "%s does not start: %v", program, err)
	}
	t.Cleanup(func() {
		chromium.Kill()
		chromium.Cleanup()
	})
	browser := rod.New().ControlURL(address)
	if err := browser.Connect(); err != nil {
		t.Fatal(err)
	}
	return browser
}
