// Package schedule is the plain data that steers a sampled run, with its gopter
// generator and shrinker. Any list of bursts is a valid schedule, so every
// shrink is one too.
package schedule

import (
	"fmt"

	"github.com/flicker-testbed/flicker/internal/machine"
)

// Until is a moment worth switching away at.
type Until uint8

// A burst goes on past its steps until its moment comes, or for MaxOvertime steps.
const (
	AnyMoment   Until = iota
	BeforeWrite       // the process has decided on a write that nobody can see yet
	MidWrite
)

// MaxOvertime ends a burst whose moment does not come.
const MaxOvertime = 12

// Burst lets one actor take some steps. It ends early if the actor cannot step.
type Burst struct {
	Actor machine.Actor // its process counts modulo the number of processes
	Steps int
	// Choices are used in turn, again and again, by the steps that have several
	// options, modulo the number of options. With none, the first is taken.
	Choices []uint32
	Until   Until
	Stay    bool // the burst ends rather than leave the critical section
}

// Schedule is the bursts of one run.
type Schedule []Burst

// Steps is the number of steps that the schedule asks for.
func (s Schedule) Steps() int {
	steps := 0
	for _, b := range s {
		steps += b.Steps
	}
	return steps
}

// String is short because gopter formats each value that it tries.
func (s Schedule) String() string { return fmt.Sprintf("%d steps in %d bursts", s.Steps(), len(s)) }

// Taken is a step that was taken, and whether it had a choice.
type Taken struct {
	machine.Move
	Chose bool
}

// Exactly gives the schedule that takes just these steps.
func Exactly(steps []Taken) Schedule {
	var s Schedule
	for _, step := range steps {
		if len(s) == 0 || s[len(s)-1].Actor != step.Actor {
			s = append(s, Burst{Actor: step.Actor})
		}
		b := &s[len(s)-1]
		if b.Steps++; step.Chose {
			b.Choices = append(b.Choices, uint32(step.Choice))
		}
	}
	return s
}
