package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheReadmeShowsWhatItsFirstCommandPrints(t *testing.T) {
	out, status := runIn(t.Context(), t, "sample", "peterson")
	assert.Equal(t, exitViolated, status)
	_, timeline, _ := strings.Cut(out, "mutual-exclusion is violated")
	timeline, _, _ = strings.Cut(timeline, "\nTo see this again")
	readme, err := os.ReadFile("../../README.md")
	require.NoError(t, err)
	assert.Contains(t, strings.ReplaceAll(string(readme), "\r", ""), "violated"+timeline+"```")
}
