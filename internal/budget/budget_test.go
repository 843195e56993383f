package budget

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"512M": 512 << 20, "512mb": 512 << 20, "1.5GiB": 3 << 29, "2 KB": 2048, "100": 100, "7B": 7} {
		got, err := ParseBytes(text)
		require.NoError(t, err)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "G", "-1M", "0", "NaN", "Inf", "1e30", "12 parsecs"} {
		_, err := ParseBytes(text)
		require.ErrorContains(t, err, "is not a size", text)
	}
	assert.Equal(t, "1.5 GiB", FormatBytes(3<<29))
	assert.Equal(t, "100 B", FormatBytes(100))
}

func TestEachDoesEveryItemOnceAndCatchesAPanic(t *testing.T) {
	var sum atomic.Int64
	require.NoError(t, Each(4, 100, func(_, item int) error { sum.Add(int64(item)); return nil }))
	assert.EqualValues(t, 4950, sum.Load())
	assert.ErrorContains(t, Each(4, 100, func(int, int) error { panic("planted") }), "panic: planted")
}
