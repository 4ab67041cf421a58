//go:build !slim

package embedded

import (
	"context"
	"database/sql"
	"testing"
	"time"
)

// The server has one connection to its database, for good. Drivers up to v1.39.1 left the rows of a query
// open if its context ended just as it finished, and SQLite then answered "interrupted" until a restart.
func TestDatabaseOutlivesCancelledQueries(t *testing.T) {
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	connection, err := db.Conn(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer connection.Close()
	query := func(ctx context.Context) error {
		return connection.QueryRowContext(ctx, "SELECT length(randomblob(100000))").Scan(new(int))
	}
	for i := range 1000 {
		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(i%500)*time.Microsecond)
		_ = query(ctx) // it may or may not be in time
		cancel()
	}
	// A late interrupt may still hit one query.
	if query(t.Context()) != nil {
		if err := query(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
}
