// Package result holds what the commands find, as plain rows. The JSON tags
// are those of the command line, and so a promise: add, but never rename.
package result

import (
	"strconv"

	"github.com/flicker-testbed/flicker/internal/trace"
)

// Verdict is what a run found out about a property.
type Verdict string

// The verdicts. Only a complete search says Holds; sampling says NotFound.
const (
	Holds     Verdict = "holds"
	Violated  Verdict = "violated"
	Undecided Verdict = "undecided"
	Skipped   Verdict = "skipped"
	NotFound  Verdict = "not-found"
)

// Outcome sums up a result. Its values are the exit statuses.
type Outcome int

// The outcomes.
const (
	Passed     Outcome = 0
	Failed     Outcome = 1
	Incomplete Outcome = 3
)

// Count is a number of steps, accesses or entries that may have no limit.
type Count int

// Unbounded is the Count with no limit.
const Unbounded Count = -1

func (c Count) String() string {
	if c == Unbounded {
		return "unbounded"
	}
	return strconv.Itoa(int(c))
}

// MarshalJSON gives a number, or "unbounded".
func (c Count) MarshalJSON() ([]byte, error) {
	if c == Unbounded {
		return []byte(`"unbounded"`), nil
	}
	return []byte(c.String()), nil
}

// Model is the settings of a run, by name.
type Model struct {
	N         int      `json:"n"`
	Registers string   `json:"registers"`          // the default semantics, or tso
	Set       []string `json:"set,omitempty"`      // NAME=SEMANTICS
	BuiltBy   string   `json:"built_by,omitempty"` // the construction under a lock's registers
	Buffer    int      `json:"buffer,omitempty"`
	Fences    []string `json:"fences,omitempty"` // FILE:LINE
	Crashes   int      `json:"crashes,omitempty"`
	Bound     int      `json:"bound,omitempty"` // set wherever the result is bounded
	Untimed   bool     `json:"untimed,omitempty"`
	Blocking  string   `json:"blocking,omitempty"` // empty for none
}

// Findings is what every sampled or searched result has.
type Findings struct {
	Bounded    bool                       `json:"bounded"`
	Properties map[trace.Property]Verdict `json:"properties"`
	Fault      string                     `json:"fault,omitempty"`
	// Counterexample is the first of Counterexamples, which has one for each
	// violated property and one for a fault, the gravest first.
	Counterexample  *trace.Trace   `json:"counterexample,omitempty"`
	Counterexamples []*trace.Trace `json:"-"`
	// Notes are whole sentences on what the verdicts leave open, such as the bound.
	Notes []string `json:"notes,omitempty"`
	// Warnings are sentences that must stand out: a pass that is empty, a search cut short.
	Warnings []string `json:"warnings,omitempty"`
}

// Outcome is Failed after a violation or fault, and Incomplete if something is undecided.
func (f *Findings) Outcome() Outcome {
	outcome := Passed
	for _, verdict := range f.Properties {
		if verdict == Violated || f.Fault != "" {
			return Failed
		}
		if verdict == Undecided {
			outcome = Incomplete
		}
	}
	return outcome
}

// Sampled is what sampling covered.
type Sampled struct {
	Runs             int    `json:"runs"`
	Steps            int    `json:"steps"`
	Seed             int64  `json:"seed"`
	Shard            string `json:"shard,omitempty"` // I/N
	CriticalSections int    `json:"critical_sections,omitempty"`
	OverlappingReads int    `json:"overlapping_reads"`
	ShrunkFrom       int    `json:"shrunk_from,omitempty"` // the steps of the counterexample as it was found
}

// Searched is what an exhaustive search covered.
type Searched struct {
	States int `json:"states"`
}
