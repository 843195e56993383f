package constructions

import (
	"slices"

	"github.com/flicker-testbed/flicker/registers"
)

// Copies (Lamport, 1986) gives each reader a copy, which the one writer updates in turn.
func Copies(m *registers.Memory, spec registers.Spec) registers.Register {
	requireOneWriter(m, spec, "copies")
	readers := otherReaders(spec)
	copies := make([]registers.Int, len(readers))
	for k, reader := range readers {
		copies[k] = m.Declare(part(spec, indexed("copy", reader), reader))
	}
	return letWriterRead(m, spec, accessors{
		write: func(p *registers.Process, value int) {
			for k := range copies {
				copies[k].Write(p, value)
			}
		},
		read: func(p *registers.Process) int { return copies[slices.Index(readers, p.ID())].Read(p) },
	})
}

// Helping (after Israeli and Li) is [Copies] with stamps, and a reader tells
// the others what it is about to return, so that none returns anything older.
func Helping(m *registers.Memory, spec registers.Spec) registers.Register {
	return helping(m, spec, helpingVariant{name: "helping", tells: true})
}

// HelpingSilent is [Helping] with readers that tell nobody.
func HelpingSilent(m *registers.Memory, spec registers.Spec) registers.Register {
	return helping(m, spec, helpingVariant{name: "helping-silent"})
}

type helpingVariant struct {
	name  string
	tells bool
}

func helping(m *registers.Memory, spec registers.Spec, variant helpingVariant) registers.Register {
	requireOneWriter(m, spec, variant.name)
	stamps, readers := stampingFor(spec), otherReaders(spec)
	copies := make([]registers.Int, len(readers))
	for k, reader := range readers {
		copies[k] = stamps.declare(m, part(spec, indexed("copy", reader), reader))
	}
	var helpers []int
	if variant.tells {
		helpers = readers
	}
	reports, written := declareGossip(m, spec, stamps, "report", helpers), m.Private(0)
	return letWriterRead(m, spec, accessors{
		write: func(p *registers.Process, value int) {
			written.Set(p, written.Get(p)+1)
			for k := range copies {
				copies[k].Write(p, stamps.pack(written.Get(p), 0, value))
			}
		},
		read: func(p *registers.Process) int {
			newest := reports.collect(p, copies[slices.Index(readers, p.ID())].Read(p))
			reports.tell(p, newest)
			return stamps.value(newest)
		},
	})
}
