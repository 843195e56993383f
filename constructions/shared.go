package constructions

import (
	"fmt"
	"slices"

	"github.com/flicker-testbed/flicker/registers"
)

// accessors makes a register of two functions.
type accessors struct {
	read  func(p *registers.Process) int
	write func(p *registers.Process, value int)
}

func (a accessors) Read(p *registers.Process) int { return a.read(p) }

func (a accessors) Write(p *registers.Process, value int) { a.write(p, value) }

// remember makes the one writer of shared keep a private copy, and read that.
func remember(m *registers.Memory, spec registers.Spec, shared registers.Register) registers.Register {
	own := m.Private(spec.Initial)
	return accessors{
		read: func(p *registers.Process) int {
			if slices.Contains(spec.Writers, p.ID()) {
				return own.Get(p)
			}
			return shared.Read(p)
		},
		write: func(p *registers.Process, value int) {
			shared.Write(p, value)
			own.Set(p, value)
		},
	}
}

// declareRemembered declares a register that its one writer never has to read.
func declareRemembered(m *registers.Memory, spec registers.Spec) registers.Register {
	return remember(m, spec, m.Declare(spec))
}

// letWriterRead extends a register that was built for the other readers to a
// writer that is among the readers of spec.
func letWriterRead(m *registers.Memory, spec registers.Spec, built registers.Register) registers.Register {
	if len(otherReaders(spec)) == len(spec.Readers) {
		return built
	}
	return remember(m, spec, built)
}

// otherReaders lists the readers that are no writers.
func otherReaders(spec registers.Spec) []int {
	return without(spec.Readers, spec.Writers...)
}

// without never gives nil, which in a Spec would mean every process.
func without(processes []int, unwanted ...int) []int {
	return slices.DeleteFunc(append([]int{}, processes...), func(id int) bool { return slices.Contains(unwanted, id) })
}

// users lists every process that writes or reads, in ascending order.
func users(spec registers.Spec) []int {
	return slices.Sorted(slices.Values(slices.Concat(spec.Writers, otherReaders(spec))))
}

// operations is the most writes and reads together that any of the processes makes.
func operations(spec registers.Spec, processes ...int) int {
	most := 0
	for _, id := range processes {
		count := 0
		if slices.Contains(spec.Writers, id) {
			count += spec.Writes
		}
		if slices.Contains(spec.Readers, id) {
			count += spec.Reads
		}
		most = max(most, count)
	}
	return most
}

// part describes a register like spec, under another name and for other readers.
func part(spec registers.Spec, name string, readers ...int) registers.Spec {
	spec.Name, spec.Readers = name, append([]int{}, readers...)
	return spec
}

// bitPart is a part that holds one bit.
func bitPart(spec registers.Spec, name string, initial int, readers ...int) registers.Spec {
	spec.Max, spec.Initial = 1, initial
	return part(spec, name, readers...)
}

// backBit describes a bit that the one reader of spec writes, for its writer.
func backBit(spec registers.Spec, name string) registers.Spec {
	return registers.Spec{
		Name: name, Max: 1,
		Writers: otherReaders(spec), Writes: spec.Reads,
		Readers: spec.Writers, Reads: spec.Writes,
	}
}

// indexed names one element of an array.
func indexed(array string, indices ...int) string {
	for _, index := range indices {
		array += fmt.Sprintf("[%d]", index)
	}
	return array
}

func requireOneWriter(m *registers.Memory, spec registers.Spec, construction string) {
	requireAtMost(m, spec, construction, "1 writer", 1, len(spec.Writers))
}

func requireOneReader(m *registers.Memory, spec registers.Spec, construction string) {
	requireAtMost(m, spec, construction, "1 reader", 1, len(otherReaders(spec)))
}

func requireBit(m *registers.Memory, spec registers.Spec, construction string) {
	requireAtMost(m, spec, construction, "2 values", 2, spec.Max+1)
}

func requireAtMost(m *registers.Memory, spec registers.Spec, construction, what string, limit, asked int) {
	if asked <= limit {
		return // every run declares afresh, and a tower has thousands of parts
	}
	register := spec.Name
	if register == "" {
		register = "this one"
	}
	m.Require(false, fmt.Sprintf("%s builds a register with %s, but %s has %d", construction, what, register, asked))
}
