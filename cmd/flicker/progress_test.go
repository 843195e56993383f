package main

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/flicker-testbed/flicker/internal/budget"
)

func TestProgressShowsStatesRateAndMemory(t *testing.T) {
	assert.Equal(t, "searching, 2s: 3,000,000 states, 1,500,000 a second, 24 MiB",
		progressLine(budget.Progress{Doing: "searching", States: 3_000_000, Memory: 24 << 20}, 2*time.Second))
}

func TestAnInterruptedCheckIsUndecided(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	out, status := runIn(ctx, t, "check", "bakery")
	assert.Equal(t, exitUndecided, status)
	assert.Contains(t, out, "interrupted")
}
