// Package verify samples, searches and replays locks, built registers and other
// objects, and puts what it finds into words. Package props and the command
// are both thin layers over it.
package verify

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/flicker-testbed/flicker/internal/automaton"
	"github.com/flicker-testbed/flicker/internal/budget"
	"github.com/flicker-testbed/flicker/internal/machine"
	"github.com/flicker-testbed/flicker/internal/program"
	"github.com/flicker-testbed/flicker/internal/result"
	"github.com/flicker-testbed/flicker/internal/saved"
	"github.com/flicker-testbed/flicker/internal/schedule"
	"github.com/flicker-testbed/flicker/internal/sim"
	"github.com/flicker-testbed/flicker/internal/trace"
	"github.com/flicker-testbed/flicker/registers"
)

// Subject is something to test, with its settings. An error from a method is
// bad input; a violation or a limit is a result.
type Subject interface {
	Identity() result.Identity
	Declarations() []result.Declaration
	Shape() (schedule.Shape, error)
	Sample(ctx context.Context, how Sampling) (result.Tested, error)
	Search(ctx context.Context, limits budget.Limits) (result.Tested, error)
	// Replay gives a *Misfit if the code can no longer take the file's steps.
	Replay(ctx context.Context, file *saved.File) (result.Tested, error)
}

// Settings is the model that a subject runs in.
type Settings struct {
	machine.Config
	Blocking machine.Blocking
	// BuiltBy, if set, builds each of the subject's registers; BuiltName names it.
	BuiltBy   registers.Construction
	BuiltName string
	// Catalogued says that the code is the project's own: the command line knows
	// its name, and its merges have tests of their own.
	Catalogued bool
}

// subject is what all kinds share.
type subject struct {
	Settings
	identity result.Identity
	machine  *machine.Machine
	probe    func() (schedule.Shape, error)
}

func newSubject(identity result.Identity, settings Settings, declare func(*registers.Memory) program.Body) (subject, error) {
	code := func(shared *program.Memory) program.Body {
		memory := (*registers.Memory)(program.NewView[registers.Construction](shared, "", nil))
		if settings.BuiltBy != nil {
			memory = memory.BuiltBy(settings.BuiltBy)
		}
		return declare(memory)
	}
	var m *machine.Machine
	err := program.Guard(func(*program.Pulse) (err error) {
		m, err = machine.New(code, settings.Config)
		return err
	})
	if err != nil {
		return subject{}, fmt.Errorf("%s: %w", identity.Name, err)
	}
	identity.Model = settings.model()
	if identity.Kind == result.KindLock && m.Bounded && settings.Bound == 0 {
		identity.Model.Bound = program.DefaultBound(m.N)
	}
	s := subject{Settings: settings, identity: identity, machine: m}
	s.probe = sync.OnceValues(func() (shape schedule.Shape, err error) {
		err = s.simulate(func(simulator *sim.Simulator) (err error) {
			shape, err = simulator.Probe()
			return err
		})
		return shape, err
	})
	return s, nil
}

func (s Settings) model() result.Model {
	model := result.Model{
		N: s.N, Registers: s.Registers(), BuiltBy: s.BuiltName, Buffer: s.Buffer, Crashes: s.Crashes, Bound: s.Bound, Untimed: s.Untimed,
	}
	for _, o := range s.Overrides {
		model.Set = append(model.Set, o.Name+"="+o.Semantics.String())
	}
	for _, fence := range s.Fences {
		model.Fences = append(model.Fences, fence.String())
	}
	if s.Blocking != machine.BlockNone {
		model.Blocking = s.Blocking.String()
	}
	return model
}

// Identity implements Subject.
func (s *subject) Identity() result.Identity { return s.identity }

func (s *subject) effort() automaton.Effort {
	if s.Catalogued {
		return automaton.Light
	}
	return automaton.Thorough
}

// unfold takes too many paths for a limit where they are known to be no mistake.
func (s *subject) unfold(ctx context.Context) (automaton.Set, error) {
	automata, err := automaton.Unfold(ctx, s.machine, s.effort())
	if large, ok := errors.AsType[*automaton.TooLarge](err); ok && (s.Catalogued || s.BuiltBy != nil) {
		return nil, large.Cut()
	}
	return automata, err
}

// simulate runs job on a simulator, under the watchdog.
func (s *subject) simulate(job func(*sim.Simulator) error) error {
	return program.Guard(func(pulse *program.Pulse) error {
		simulator := sim.New(s.machine, pulse)
		defer simulator.Close()
		return job(simulator)
	})
}

// findings starts with every property at one verdict.
func (s *subject) findings(properties []trace.Property, verdict result.Verdict) result.Findings {
	f := result.Findings{Bounded: s.machine.Bounded, Properties: map[trace.Property]result.Verdict{}}
	for _, property := range properties {
		f.Properties[property] = verdict
	}
	return f
}

// record adds a counterexample. Add the gravest first.
func record(f *result.Findings, t *trace.Trace) {
	f.Counterexamples = append(f.Counterexamples, t)
	f.Counterexample = f.Counterexamples[0]
	if t.Property == trace.Fault {
		f.Fault = t.Summary
	} else {
		f.Properties[t.Property] = result.Violated
	}
}

// undecide takes back each verdict that is not a violation.
func undecide(f *result.Findings) {
	for property, verdict := range f.Properties {
		if verdict == result.Holds || verdict == result.NotFound {
			f.Properties[property] = result.Undecided
		}
	}
}

func cutShort(what string, cut *budget.Cut, covered string) string {
	return fmt.Sprintf("The %s ended after %s because %s. What it had not found by then is undecided.", what, covered, cut.Reason)
}

const faultNote = "A fault stops its process, so the properties that were not violated are undecided."

// caveats says what the settings leave open.
func (s *subject) caveats(f *result.Findings, overflowed bool) {
	if f.Fault != "" {
		undecide(f)
		f.Notes = append(f.Notes, faultNote)
	}
	for _, site := range s.machine.UnusedFences() {
		f.Warnings = append(f.Warnings, fmt.Sprintf("The fence after %s followed no write in any run that was covered. Is that the line of one?", site))
	}
	if overflowed {
		f.Notes = append(f.Notes, fmt.Sprintf("A store buffer of %s filled up, and had to drain its oldest. A larger buffer allows runs that were not tried.",
			result.Plural(s.Buffer, "write")))
	}
}
