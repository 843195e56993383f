package report_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flicker-testbed/flicker/history"
	"github.com/flicker-testbed/flicker/internal/report"
)

func historyText(t *testing.T, ops ...history.Operation) string {
	e, err := history.Explain(t.Context(), history.History{Initial: history.Int(0), Operations: ops})
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, report.History(&out, e))
	return out.String()
}

func TestHistoryDrawsIntervals(t *testing.T) {
	assert.Equal(t, `  Why it is not atomic (time runs to the right; the register starts as 0):

    P0  write 1  [-----------...  never finished
    P1  read 1      [--]          <- suspect
    P2  read 0            |       <- suspect

  New-old inversion: the read by P1 returned the new value 1, and then the read by P2 returned
  the older value 0.
`, historyText(t,
		history.Operation{Process: 0, Kind: history.Write, Value: history.Int(1), Start: 1, Pending: true},
		history.Operation{Process: 1, Kind: history.Read, Value: history.Int(1), Start: 20, End: 300},
		history.Operation{Process: 2, Kind: history.Read, Value: history.Int(0), Start: 400, End: 400}))
}

func TestHistoryEscapesControlCharacters(t *testing.T) {
	text := historyText(t, history.Operation{Kind: history.Read, Value: history.Text("\x1b[2J\t"), Start: 1, End: 2, Line: 3, EndLine: 8})
	assert.Contains(t, text, `lines 3, 8  P0  read "\x1b[2J\t"  [--]`)
	assert.NotContains(t, text, "\x1b")
}

func TestHistoryPrintsNothingForAnAtomicOne(t *testing.T) {
	assert.Empty(t, historyText(t, history.Operation{Kind: history.Read, Value: history.Int(0)}))
}
