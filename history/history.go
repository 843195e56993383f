package history

import (
	"fmt"
	"strconv"
)

// Kind says what an operation does.
type Kind uint8

// The kinds of operation.
const (
	Read  Kind = iota // returned Value
	Write             // stored Value
	CAS               // found Expected and stored Value; one that found something else is left out
)

// String returns "read", "write" or "cas".
func (k Kind) String() string {
	if k > CAS {
		return fmt.Sprintf("Kind(%d)", uint8(k))
	}
	return [...]string{"read", "write", "cas"}[k]
}

// Operation is one call on the register.
//
// Start and End are ticks of one clock that all processes share. Two operations that share a tick
// overlap, except that an operation which starts on the tick at which its own process's previous one
// ends comes after it, provided that the process never runs two operations at once.
type Operation struct {
	Process    int
	Kind       Kind
	Value      Value
	Expected   Value // of a CAS
	Start, End int64
	// Pending marks a call that never returned, whose End is ignored. A pending write or CAS takes effect
	// at any time after its start, or never. A pending read says nothing.
	Pending bool
	// Line and EndLine are where a file has the call and its completion, or 0.
	Line, EndLine int
}

// String describes what the operation did: "read 1", "write 2" or "cas 1 to 2".
func (o Operation) String() string {
	switch {
	case o.Kind == CAS:
		return fmt.Sprintf("cas %v to %v", o.Expected, o.Value)
	case o.Kind == Read && o.Pending:
		return "read"
	}
	return fmt.Sprintf("%v %v", o.Kind, o.Value)
}

// History is what happened to one register. Its operations may be in any order.
type History struct {
	Initial    Value
	Operations []Operation
	// Names holds the names of those processes that a file did not give as numbers.
	Names map[int]string
}

// ProcessName returns "P3" for process 3, or the quoted name that a file gave it.
func (h History) ProcessName(process int) string {
	if name, ok := h.Names[process]; ok {
		return strconv.Quote(name)
	}
	return "P" + strconv.Itoa(process)
}

func (h History) validate() error {
	for i, op := range h.Operations {
		switch {
		case op.Kind > CAS:
			return fmt.Errorf("history: operation %d is of the unknown kind %d", i, op.Kind)
		case !op.Pending && op.End < op.Start:
			return fmt.Errorf("history: operation %d (%v) ends at %d, before its start at %d", i, op, op.End, op.Start)
		}
	}
	return nil
}
