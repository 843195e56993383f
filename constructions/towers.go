package constructions

import (
	"slices"

	"github.com/flicker-testbed/flicker/registers"
)

// Stack builds the registers of top by the first of below, the registers of
// that by the second, and so on down to the base.
func Stack(top registers.Construction, below ...registers.Construction) registers.Construction {
	return func(m *registers.Memory, spec registers.Spec) registers.Register {
		for _, layer := range slices.Backward(below) {
			m = m.BuiltBy(layer)
		}
		return top(m, spec)
	}
}

// MWMRFromSafeBits builds an MWMR register from SWSR bits alone: [MultiWriter]
// on [Helping] on [Simpson], with [Binary] slots and [Tromp] control bits.
func MWMRFromSafeBits(m *registers.Memory, spec registers.Spec) registers.Register {
	return Stack(MultiWriter, Helping, simpsonFromBits)(m, spec)
}

func simpsonFromBits(m *registers.Memory, spec registers.Spec) registers.Register {
	return fourSlots(m.BuiltBy(Binary), m.BuiltBy(Tromp), spec)
}

// MWMRTextbook builds an MWMR register from SWSR bits alone by the route that
// courses teach. It needs a bit for each stamped value, so it grows fast.
func MWMRTextbook(m *registers.Memory, spec registers.Spec) registers.Register {
	return Stack(MultiWriter, Helping, Stamped, Unary, RegularBit)(m, spec)
}
