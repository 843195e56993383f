package props_test

import (
	"context"
	"fmt"
	"io"
	"log"

	"github.com/anishathalye/porcupine"
	"github.com/leanovate/gopter"

	"github.com/flicker-testbed/flicker/algorithms"
	"github.com/flicker-testbed/flicker/constructions"
	"github.com/flicker-testbed/flicker/props"
	"github.com/flicker-testbed/flicker/registers"
)

func ExampleLock() {
	for _, semantics := range []registers.Semantics{registers.Safe, registers.Regular, registers.Atomic} {
		result, err := props.Lock(algorithms.Peterson, props.Over(semantics)).Prove(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(semantics, result.Verdicts[props.MutualExclusion])
	}
	// Output:
	// safe violated
	// regular violated
	// atomic holds
}

func ExampleRegister() {
	result, err := props.Register(constructions.HelpingSilent).Prove(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Grade, result.Passed())
	// Output: regular false
}

// racyCounter reads and then writes, where it should do both in one step.
func racyCounter(m *registers.Memory, n, ops int) []constructions.Operation {
	count := m.Int("count", 0, n*ops, registers.Always(registers.Atomic))
	return []constructions.Operation{{
		Call: constructions.Call{Name: "increment"},
		Run: func(p *registers.Process) int {
			old := count.Read(p)
			count.Write(p, old+1)
			return old
		},
	}}
}

var counterModel = porcupine.Model{
	Init: func() any { return 0 },
	Step: func(state, _, output any) (bool, any) { return output == state, state.(int) + 1 },
}

func ExampleObject() {
	result, err := props.Object(racyCounter, counterModel).Prove(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdicts[props.Linearizability])
	// Output: violated
}

// In a test, end with properties.TestingRun(t).
func ExampleTest_Property() {
	properties := gopter.NewProperties(gopter.DefaultTestParametersWithSeed(1))
	properties.Property("bakery is a lock", props.Lock(algorithms.Bakery, props.Runs(10)).Property())
	fmt.Println(properties.Run(gopter.NewFormatedReporter(false, 100, io.Discard)))
	// Output: true
}
