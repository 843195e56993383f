package verify

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/flicker-testbed/flicker/constructions"
	"github.com/flicker-testbed/flicker/internal/program"
)

// unfinished is the output of a call that never returned, which porcupine has no word for.
type unfinished struct{}

// gradingTime ends the check of one history that is far larger than a test should make.
const gradingTime = time.Minute

func linearizable(ctx context.Context, model porcupine.Model, ops []porcupine.Operation) (porcupine.CheckResult, error) {
	// porcupine calls the model from goroutines of its own, where a panic would end the program.
	var failure atomic.Pointer[error]
	guarded := func(call func()) {
		var err error
		defer func() {
			if err != nil {
				failure.CompareAndSwap(nil, new(fmt.Errorf("the model fails: %w", err)))
			}
		}()
		defer program.Catch(&err)
		call()
	}
	inner := withUnfinished(model, ops)
	safe := porcupine.Model{
		Partition: inner.Partition,
		Init: func() (state any) {
			guarded(func() { state = inner.Init() })
			return state
		},
		Step: func(state, input, output any) (ok bool, next any) {
			if ctx.Err() == nil && failure.Load() == nil {
				guarded(func() { ok, next = step(ctx, inner, state, input, output) })
			}
			return ok, next
		},
		Equal: func(a, b any) (equal bool) {
			guarded(func() { equal = inner.Equal == nil && a == b || inner.Equal != nil && inner.Equal(a, b) })
			return equal
		},
	}
	verdict := porcupine.CheckOperationsTimeout(safe, ops, gradingTime)
	if err := failure.Load(); err != nil {
		return porcupine.Unknown, *err
	}
	if ctx.Err() != nil {
		return porcupine.Unknown, nil
	}
	return verdict, nil
}

func step(ctx context.Context, model porcupine.Model, state, input, output any) (bool, any) {
	if model.Step == nil {
		return model.StepContext(ctx, state, input, output)
	}
	return model.Step(state, input, output)
}

// withUnfinished lets an unfinished call have no effect, or that of any plausible result.
func withUnfinished(model porcupine.Model, ops []porcupine.Operation) porcupine.Model {
	if !slices.ContainsFunc(ops, func(op porcupine.Operation) bool { return op.Output == unfinished{} }) {
		return model
	}
	results := plausibleResults(ops)
	open := porcupine.NondeterministicModel{
		Partition: model.Partition, Equal: model.Equal, DescribeState: model.DescribeState,
		Init: func() []any { return []any{model.Init()} },
		Step: func(state, input, output any) (next []any) {
			outputs := []any{output}
			if output == (unfinished{}) {
				next, outputs = []any{state}, results
			}
			for _, output := range outputs {
				if ok, after := step(context.Background(), model, state, input, output); ok {
					next = append(next, after)
				}
			}
			return next
		},
	}
	return open.ToModel()
}

func (unfinished) String() string { return "unfinished" }

// plausibleResults are those near 0, or near an argument or a result of the history.
func plausibleResults(ops []porcupine.Operation) (results []any) {
	centres := []int{0}
	for _, op := range ops {
		call, _ := op.Input.(constructions.Call)
		returned, _ := op.Output.(int)
		centres = append(centres, call.Argument, returned)
	}
	var near []int
	for _, centre := range centres {
		for offset := -len(ops); offset <= len(ops); offset++ {
			near = append(near, centre+offset)
		}
	}
	slices.Sort(near)
	for _, result := range slices.Compact(near) {
		results = append(results, result)
	}
	return results
}
