package report

import (
	"strings"

	"github.com/anishathalye/porcupine"

	"github.com/flicker-testbed/flicker/history"
)

// registerCall is the input of registerModel, which has no use for an output.
type registerCall struct {
	history.Operation
	place   int
	follows int  // the place of an operation that must come first though the two share a tick, or -1
	open    bool // it has not returned, so a cas may have found anything
	suspect bool
}

type registerState struct {
	value history.Value
	done  [mostChecked]bool
}

func (c registerCall) label() string {
	label := historyClip(c.String())
	if c.Pending {
		label += " (never finished)"
	}
	if c.suspect {
		label += " ← suspect"
	}
	return label
}

// registerModel is the plain model of a register. The one that grades prunes the orders that a picture should show.
func registerModel(initial history.Value) porcupine.Model {
	return porcupine.Model{
		Init: func() any { return registerState{value: initial} },
		Step: func(before, input, _ any) (bool, any) {
			state, call := before.(registerState), input.(registerCall)
			legal := call.follows < 0 || state.done[call.follows]
			switch {
			case call.Kind == history.Read:
				legal = legal && state.value == call.Value
			case call.Kind == history.Write || state.value == call.Expected:
				state.value = call.Value
			default:
				legal = legal && call.open
			}
			state.done[call.place] = true
			return legal, state
		},
		DescribeOperation: func(input, _ any) string { return input.(registerCall).label() },
		DescribeState:     func(state any) string { return historyClip(state.(registerState).value.String()) },
		DescribeOperationMetadata: func(metadata any) string {
			call := metadata.(registerCall)
			return strings.TrimPrefix(historyLines(call.Operation)+": "+call.label(), ": ")
		},
	}
}

// handovers gives, for each of ops, the place of its process's previous operation if that ends on the
// tick at which it starts, or -1. A process that overlaps itself has no such order. The ops are sorted.
func handovers(ops []history.Operation) []int {
	follows, latest, overlapping := make([]int, len(ops)), map[int]int{}, map[int]bool{}
	for i, op := range ops {
		follows[i] = -1
		if before, ok := latest[op.Process]; ok && ops[before].End == op.Start {
			follows[i] = before
		} else if ok && ops[before].End > op.Start {
			overlapping[op.Process] = true
		}
		if !op.Pending {
			latest[op.Process] = i
		}
	}
	for i, op := range ops {
		if overlapping[op.Process] {
			follows[i] = -1
		}
	}
	return follows
}
