package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/flicker-testbed/flicker/algorithms"
	"github.com/flicker-testbed/flicker/internal/program"
	"github.com/flicker-testbed/flicker/internal/result"
	"github.com/flicker-testbed/flicker/internal/saved"
	"github.com/flicker-testbed/flicker/internal/schedule"
	"github.com/flicker-testbed/flicker/internal/sim"
	"github.com/flicker-testbed/flicker/internal/trace"
	"github.com/flicker-testbed/flicker/registers"
)

// Lock is a Subject.
type Lock struct {
	subject
	algorithm algorithms.Algorithm
	asked     []trace.Property // nil for all
}

// NewLock makes a lock to test for some properties, or with none for all.
func NewLock(name string, algorithm algorithms.Algorithm, settings Settings, properties ...trace.Property) (*Lock, error) {
	if algorithm == nil {
		return nil, errors.New("the lock is nil")
	}
	for _, property := range properties {
		if !slices.Contains(trace.LockProperties, property) {
			return nil, fmt.Errorf("%q is no property of a lock; the properties are %s", property, result.List(trace.LockProperties))
		}
	}
	s, err := newSubject(result.Identity{Kind: result.KindLock, Name: name}, settings, func(m *registers.Memory) program.Body {
		lock := algorithm(m, settings.N)
		m.Require(lock.Enter != nil && lock.Exit != nil, "the lock needs both an Enter and an Exit")
		return func(p *program.Process) {
			own := (*registers.Process)(p)
			p.RunRounds(func() { lock.Enter(own) }, func() { lock.Exit(own) })
		}
	})
	if err != nil {
		return nil, err
	}
	return &Lock{subject: s, algorithm: algorithm, asked: properties}, nil
}

// with gives the same lock under other settings.
func (l *Lock) with(settings Settings, properties ...trace.Property) (*Lock, error) {
	return NewLock(l.identity.Name, l.algorithm, settings, properties...)
}

func (l *Lock) asks(property trace.Property) bool {
	return len(l.asked) == 0 || slices.Contains(l.asked, property)
}

// newResult starts with every property skipped.
func (l *Lock) newResult() *result.Lock {
	return &result.Lock{Algorithm: l.identity.Name, Model: l.identity.Model, Findings: l.findings(trace.LockProperties, result.Skipped)}
}

func (l *Lock) boundNote() string {
	if l.BuiltBy != nil {
		return fmt.Sprintf("This result is bounded: tickets go up to %d, and stamps allow for as many writes by each process. "+
			"A process that would go past that stops there, so any failure that needs a longer run is left open.", l.identity.Model.Bound)
	}
	return fmt.Sprintf("This result is bounded: a process that would count past %d stops there, so it speaks only of runs within that bound. "+
		"It leaves open any failure that needs higher numbers, such as starvation on a run whose numbers grow without end.", l.identity.Model.Bound)
}

func (l *Lock) caveats(f *result.Findings, overflowed bool) {
	if slices.Contains(l.asked, trace.FCFS) && f.Properties[trace.FCFS] == result.Skipped {
		f.Warnings = append(f.Warnings, "fcfs was asked for, but is skipped: the lock ends no doorway.")
		f.Empty = f.Empty || !slices.ContainsFunc(l.asked, func(p trace.Property) bool { return p != trace.FCFS })
	}
	if f.Bounded {
		f.Notes = append(f.Notes, l.boundNote())
	}
	l.subject.caveats(f, overflowed)
}

func explainLock(s *sim.Simulator, t *trace.Trace) (string, error) {
	switch collision, overtaking := s.Collision, s.Overtaking; {
	case t.Property == trace.MutualExclusion && collision.Steps > 0:
		return fmt.Sprintf("P%d enters the critical section while P%d is in it%s.", collision.Process, collision.Other, t.Cause()), nil
	case t.Property == trace.FCFS && overtaking.Steps > 0:
		return fmt.Sprintf("P%d enters before P%d, who had finished its doorway when P%[1]d started%[3]s.", overtaking.Process, overtaking.Other, t.Cause()), nil
	}
	return "", nil
}

// Shape implements Subject.
func (l *Lock) Shape() (schedule.Shape, error) { return l.probe() }

// Replay implements Subject.
func (l *Lock) Replay(_ context.Context, file *saved.File) (result.Tested, error) {
	r := l.newResult()
	if err := l.replay(file, &r.Findings, explainLock); err != nil {
		return nil, err
	}
	return r, nil
}
