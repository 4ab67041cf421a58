//go:build !slim

package embedded

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
	"go.temporal.io/server/common/config"
	sqliteplugin "go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	"go.temporal.io/server/schema/sqlite"

	"github.com/rfstrack/rfstrack/storage"
)

const (
	stateVersion = 1
	schema       = sqlite.Version + "/" + sqlite.VisibilityVersion

	recordFile = "state.json"
	lockFile   = "lock"
	logFile    = "temporal.log"
)

// record says what a state directory holds. Setting up a schema is not atomic, so a database counts
// only once a record names it.
type record struct {
	Version  int    `json:"version"`
	Schema   string `json:"schema"`
	Database string `json:"database"`
}

type state struct {
	database *config.SQL
	log      io.Writer
	close    func() error
}

func openState(dir string) (*state, error) {
	if dir == "" {
		database := sqliteConfig(rand.Text(), map[string]string{"mode": "memory", "cache": "shared"})
		// The plugin sets up the schema of a database in memory by itself.
		return &state{database, io.Discard, func() error { return nil }}, createNamespace(database)
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	if locked, err := lock.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, fmt.Errorf("another server is using the state directory %s", dir)
	}
	database, err := openDatabase(dir)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	log, err := os.OpenFile(filepath.Join(dir, logFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return &state{database, log, func() error { return errors.Join(log.Close(), lock.Close()) }}, nil
}

func openDatabase(dir string) (*config.SQL, error) {
	const advice = "use the version that wrote it, or another --state; `retry` resumes unfinished jobs from the store"
	text, err := os.ReadFile(filepath.Join(dir, recordFile))
	if errors.Is(err, fs.ErrNotExist) {
		return createDatabase(dir)
	}
	if err != nil {
		return nil, err
	}
	var found record
	if err := json.Unmarshal(text, &found); err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, recordFile), err)
	}
	if found.Version != stateVersion || found.Schema != schema {
		return nil, fmt.Errorf("%s holds state of version %d with schema %s, and this program needs version %d with schema %s: %s",
			dir, found.Version, found.Schema, stateVersion, schema, advice)
	}
	name := filepath.Join(dir, found.Database)
	if _, err := os.Stat(name); err != nil {
		return nil, fmt.Errorf("the server's database is missing: %w", err)
	}
	return fileDatabase(name)
}

func createDatabase(dir string) (*config.SQL, error) {
	created := record{stateVersion, schema, "temporal-" + strings.ToLower(rand.Text()[:8]) + ".db"}
	database, err := fileDatabase(filepath.Join(dir, created.Database))
	if err != nil {
		return nil, err
	}
	if err := sqlite.SetupSchema(database); err != nil {
		return nil, fmt.Errorf("creating the server's database in %s: %w", dir, err)
	}
	if err := createNamespace(database); err != nil {
		return nil, err
	}
	text, err := json.Marshal(created)
	if err != nil {
		return nil, err
	}
	store, err := storage.Open(context.Background(), dir)
	if err != nil {
		return nil, err
	}
	return database, storage.WriteFile(context.Background(), store, recordFile, text)
}

func fileDatabase(name string) (*config.SQL, error) {
	name, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	// The plugin pastes the name into a file: URI.
	escaped := (&url.URL{Path: "/" + strings.TrimPrefix(filepath.ToSlash(name), "/")}).EscapedPath()
	// With WAL, "normal" survives any crash of the process; a power cut may lose the last steps, which run again.
	return sqliteConfig(escaped, map[string]string{"mode": "rwc", "journal_mode": "wal", "synchronous": "normal"}), nil
}

func sqliteConfig(name string, attributes map[string]string) *config.SQL {
	return &config.SQL{PluginName: sqliteplugin.PluginName, DatabaseName: name, ConnectAttributes: attributes}
}

func createNamespace(database *config.SQL) error {
	namespace, err := sqlite.NewNamespaceConfig(clusterName, Namespace, false, nil)
	if err == nil {
		err = sqlite.CreateNamespaces(database, namespace)
	}
	if err != nil {
		return fmt.Errorf("creating the server's namespace: %w", err)
	}
	return nil
}
