package constructions

import (
	"math/bits"

	"github.com/flicker-testbed/flicker/registers"
)

// Binary (Lamport, 1986) keeps each binary digit of the value in a bit, for one
// writer. Digits that spell too large a number are read as the largest value.
func Binary(m *registers.Memory, spec registers.Spec) registers.Register {
	requireOneWriter(m, spec, "binary")
	digit := make([]registers.Int, bits.Len(uint(spec.Max)))
	for k := range digit {
		digit[k] = m.Declare(bitPart(spec, indexed("digit", k), spec.Initial>>k&1, spec.Readers...))
	}
	return accessors{
		write: func(p *registers.Process, value int) {
			for k := range digit {
				digit[k].Write(p, value>>k&1)
			}
		},
		read: func(p *registers.Process) int {
			value := 0
			for k := range digit {
				value |= digit[k].Read(p) << k
			}
			return min(value, spec.Max)
		},
	}
}

// Unary (Lamport, 1986) has a bit for each value, and the lowest 1 counts. Its
// one writer clears downwards while readers scan upwards.
func Unary(m *registers.Memory, spec registers.Spec) registers.Register {
	requireOneWriter(m, spec, "unary")
	return declareUnary(m, spec)
}

// Vidyasankar (1988) is [Unary] with a read that scans back down again, and
// returns the lowest 1 that it sees.
func Vidyasankar(m *registers.Memory, spec registers.Spec) registers.Register {
	requireOneWriter(m, spec, "vidyasankar")
	spec.Reads *= 2
	marks := declareUnary(m, spec)
	return accessors{
		write: marks.Write,
		read: func(p *registers.Process) int {
			lowest := marks.Read(p)
			for k := lowest - 1; k >= 0; k-- {
				p.At("down", k, lowest)
				if marks[k].Read(p) == 1 {
					lowest = k
				}
			}
			return lowest
		},
	}
}

type unaryBits []registers.Int

func (u unaryBits) Write(p *registers.Process, value int) {
	u[value].Write(p, 1)
	for k := value - 1; k >= 0; k-- {
		u[k].Write(p, 0)
	}
}

func (u unaryBits) Read(p *registers.Process) int {
	for k := range u {
		if u[k].Read(p) == 1 {
			return k
		}
	}
	return len(u) - 1
}

func declareUnary(m *registers.Memory, spec registers.Spec) unaryBits {
	var marks unaryBits // grown one by one, so that too many are refused before they fill the memory
	for k := range spec.Max + 1 {
		initial := 0
		if k == spec.Initial {
			initial = 1
		}
		marks = append(marks, m.Declare(bitPart(spec, indexed("mark", k), initial, spec.Readers...)))
	}
	return marks
}
