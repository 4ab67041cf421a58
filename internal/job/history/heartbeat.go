package history

import (
	"context"
	"time"

	"go.temporal.io/sdk/client"
)

const (
	// BeatInterval is also how long a cancellation may take to arrive. Temporal Cloud bills each beat.
	BeatInterval = 10 * time.Second
	// BeatTimeout is how long a dead worker goes unnoticed. It allows for one beat that is lost after
	// hanging for the SDK's limit of 10 s, and the interval before and after it.
	BeatTimeout = 35 * time.Second
)

// Progress is how far a task is with its sequence.
type Progress struct {
	FramesDone int `json:"framesDone"`
	Frames     int `json:"frames"`
}

// Stage says what else a task's worker may have been doing when it died.
type Stage string

// The stages.
const (
	// Sharing is a task that runs beside others.
	Sharing Stage = ""
	// Waiting is a task that has not started, because it or another is to run alone.
	Waiting Stage = "waiting"
	Alone   Stage = "alone"
)

// Beat is the content of a heartbeat.
type Beat struct {
	Progress
	Stage Stage `json:"stage,omitempty"`
}

type clientKey struct{}

// WithClient gives a worker's activities the client through which they send their heartbeats.
func WithClient(ctx context.Context, c client.Client) context.Context {
	return context.WithValue(ctx, clientKey{}, c)
}

// ClientOf returns the client of WithClient, or nil.
func ClientOf(ctx context.Context) client.Client {
	c, _ := ctx.Value(clientKey{}).(client.Client)
	return c
}
