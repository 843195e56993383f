package registers_test

import (
	"context"
	"fmt"
	"log"

	"github.com/flicker-testbed/flicker/algorithms"
	"github.com/flicker-testbed/flicker/props"
	"github.com/flicker-testbed/flicker/registers"
)

// A ticket lock. The ticket lives from Enter to Exit, so it is a Private.
func Example() {
	ticketLock := func(m *registers.Memory, n int) algorithms.Lock {
		next := m.Int("next", 0, n-1, registers.ReadModifyWrite())
		serving, ticket := m.Int("serving", 0, n-1), m.Private(0)
		return algorithms.Lock{
			Enter: func(p *registers.Process) {
				ticket.Set(p, next.Update(p, func(old int) int { return (old + 1) % n }))
				p.EndDoorway()
				p.Await(func() bool { return serving.Read(p) == ticket.Get(p) })
			},
			Exit: func(p *registers.Process) { serving.Write(p, (ticket.Get(p)+1)%n) },
		}
	}
	for _, semantics := range []registers.Semantics{registers.Atomic, registers.Safe} {
		result, err := props.Lock(ticketLock, props.Over(semantics), props.Processes(3)).Prove(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(semantics, result.Grade)
	}
	// Output:
	// atomic S
	// safe X
}

// changeOnly skips a write of the value that is already there.
type changeOnly struct {
	bit  registers.Int
	last registers.Private
}

func (c changeOnly) Read(p *registers.Process) int { return c.bit.Read(p) }

func (c changeOnly) Write(p *registers.Process, value int) {
	if value != c.last.Get(p) {
		c.bit.Write(p, value)
		c.last.Set(p, value)
	}
}

// A regular bit from a safe one.
func ExampleConstruction() {
	regularBit := func(m *registers.Memory, spec registers.Spec) registers.Register {
		spec.Name = "bit"
		return changeOnly{m.Declare(spec), m.Private(spec.Initial)}
	}
	result, err := props.Register(regularBit, props.Over(registers.Safe)).Prove(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Grade)
	// Output: regular
}
