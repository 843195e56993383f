package verify

import (
	"context"
	"errors"

	"github.com/flicker-testbed/flicker/internal/result"
	"github.com/flicker-testbed/flicker/internal/schedule"
	"github.com/flicker-testbed/flicker/internal/sim"
	"github.com/flicker-testbed/flicker/internal/trace"
)

type lockJudge struct {
	exclusion, fcfs bool // which are asked for
	doorway         bool
}

func (j *lockJudge) play(_ context.Context, s *sim.Simulator, bursts schedule.Schedule, found []finding) ([]finding, error) {
	if err := s.Play(bursts, j.exclusion); err != nil {
		return nil, err
	}
	add := func(asked bool, property trace.Property, incident sim.Incident) {
		if asked && incident.Steps > 0 {
			found = append(found, finding{violation{property: property}, incident.Steps})
		}
	}
	add(j.exclusion, trace.MutualExclusion, s.Collision)
	add(true, trace.Fault, s.Faulted)
	add(j.fcfs, trace.FCFS, s.Overtaking)
	return found, nil
}

func (j *lockJudge) count(s *sim.Simulator) { j.doorway = j.doorway || s.HasDoorway() }

// A fault settles nothing, since it could hide a collision that is rarer.
func (j *lockJudge) settles(v violation) bool {
	return v.property == trace.MutualExclusion || v.property == trace.FCFS && !j.exclusion
}

// Sample implements Subject.
func (l *Lock) Sample(ctx context.Context, how Sampling) (result.Tested, error) {
	r, err := l.sample(ctx, how)
	if err != nil {
		return nil, err
	}
	return r, nil
}

func (l *Lock) sample(ctx context.Context, how Sampling) (*result.Lock, error) {
	judge := &lockJudge{exclusion: l.asks(trace.MutualExclusion), fcfs: l.asks(trace.FCFS)}
	if !judge.exclusion && !judge.fcfs {
		return nil, errors.New("sampling can test only mutual-exclusion and fcfs; the other properties need an exhaustive search")
	}
	shape, err := l.Shape()
	if err != nil {
		return nil, err
	}
	r, s := l.newResult(), &sampler{Sampling: how, judge: judge, shape: shape}
	err = l.simulate(func(simulator *sim.Simulator) error {
		s.simulator = simulator
		if err := s.sample(ctx); err != nil {
			return err
		}
		if judge.exclusion {
			r.Properties[trace.MutualExclusion] = result.NotFound
		}
		if judge.fcfs && judge.doorway {
			r.Properties[trace.FCFS] = result.NotFound
		}
		return s.report(ctx, &r.Findings, []trace.Property{trace.MutualExclusion, trace.Fault, trace.FCFS}, func(f *failure) (*trace.Trace, error) {
			return l.confirm(simulator, nil, f.property, finite(f.moves()), explainLock)
		})
	})
	if err != nil {
		return nil, err
	}
	if r.Sampled = &s.totals; r.CriticalSections == 0 && r.Runs > 0 && r.Fault == "" && how.Given == nil {
		r.Empty, r.Warnings = true, append(r.Warnings, "NOBODY ENTERED the critical section in any run, so this pass shows nothing.")
	}
	l.caveats(&r.Findings, s.overflowed)
	return r, nil
}
