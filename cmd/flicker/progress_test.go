package main

import (
	"bytes"
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flicker-testbed/flicker/internal/budget"
)

func TestProgressShowsStatesRateAndMemory(t *testing.T) {
	assert.Equal(t, "searching, 2s: 3,000,000 states, 1,500,000 a second, 24 MiB",
		progressLine(budget.Progress{Doing: "searching", States: 3_000_000, Memory: 24 << 20}, 2*time.Second))
}

func TestAnInterruptedCheckIsUndecided(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	var a app
	var out bytes.Buffer
	root := newRootCommand(&a)
	root.SetArgs([]string{"check", "bakery"})
	root.SetOut(&out)
	require.NoError(t, root.ExecuteContext(ctx))
	assert.Equal(t, exitUndecided, a.status)
	assert.Contains(t, out.String(), "interrupted")
}
