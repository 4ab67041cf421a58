package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// A command has cleanUpTime to stop by itself, and its last message then has messageTime. Together they stay under a second.
const cleanUpTime, messageTime = 600 * time.Millisecond, 100 * time.Millisecond

// resumeAdvice says, by command, how to go on after an interruption.
var resumeAdvice = map[string]string{
	"run":    "; repeat the same command to resume, which keeps the finished sequences",
	"track":  "; the finished tracks are in place. 'track' always starts over, while 'run' resumes",
	"review": "; every answer is saved, and the same command goes on",
	"export": "; the finished files are in place",
	"upload": "; the same command goes on where this one stopped",
	"fetch":  "; the same command goes on where this one stopped",
}

// interruptible returns a context that the first signal cancels; a second signal ends the process. So does cleanUpTime,
// since neither a computation nor a blocked read heeds a context. That is safe, as every command has to survive a kill.
func interruptible(args []string) context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop()
		deadline := time.After(cleanUpTime)
		cmd, _, _ := newRootCommand().Find(args)
		if cmd.Name() == "worker" || cmd.Name() == "server" || cmd.Name() == "review" { // they drain, or write their results
			return
		}
		<-deadline
		time.AfterFunc(messageTime, func() { os.Exit(exitFailed) }) // standard error may be a full pipe
		fmt.Fprintln(os.Stderr, "rfstrack: interrupted"+resumeAdvice[cmd.Name()])
		os.Exit(exitFailed)
	})
	return ctx
}
