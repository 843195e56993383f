package result

import (
	"github.com/anishathalye/porcupine"

	"github.com/flicker-testbed/flicker/history"
)

// Workload is what the processes of a register or another object do. Writers
// are the first processes, and readers the rest.
type Workload struct {
	Writers int `json:"writers,omitempty"`
	Readers int `json:"readers,omitempty"`
	Ops     int `json:"ops"`              // for each process
	Values  int `json:"values,omitempty"` // a register holds 0..Values-1
}

// Operations is what the results of registers and of other objects share.
// Properties has linearizability and, from a search or under crashes,
// wait-freedom. A replay has neither Sampled nor Searched.
type Operations struct {
	Model
	Workload
	Findings
	*Sampled
	*Searched
	Exhaustive  bool `json:"exhaustive"`  // every schedule was covered
	Histories   int  `json:"histories"`   // graded; from a search, each is distinct
	Overlapping int  `json:"overlapping"` // those in which two operations overlap

	BaseRegisters int `json:"base_registers"`
	Bits          int `json:"bits"`
	// Costs are the most that a search can reach, or that sampling saw.
	Costs []OperationCost `json:"costs"`
}

// OperationCost is the worst case of one operation, such as read or push.
type OperationCost struct {
	Operation string `json:"operation"`
	Accesses  Count  `json:"accesses"`
	Steps     Count  `json:"steps"` // a write that is not atomic is one access, but several steps
}

// Register is a graded construction. Its Model.Registers is the base.
type Register struct {
	Construction string `json:"construction"`
	// Grade is the lowest of any history: atomic, regular, safe, none or undecided.
	Grade string `json:"grade"`
	Claim string `json:"claim,omitempty"` // the grade that it should reach
	Operations
	// History has that grade: that of the linearizability counterexample, if there is one.
	History history.History `json:"-"`
	// Verdict is how the grade compares with the claim.
	Verdict Outcome `json:"-"`
}

// Outcome is Failed below the claim, though not for being below atomic as claimed.
func (r *Register) Outcome() Outcome { return r.Verdict }

// Object is an object checked against a sequential model.
type Object struct {
	Object string `json:"object"`
	// Linearizable is nil if that is undecided.
	Linearizable *bool `json:"linearizable"`
	Operations
	// History is that of the linearizability counterexample, if there is one.
	History       []porcupine.Operation `json:"-"`
	Specification porcupine.Model       `json:"-"`
}
