// Package constructions is a catalogue of registers built from weaker ones, and
// of other shared objects, written against package registers as your own would be.
//
// SWSR means a single writer and a single reader, and M in place of S means
// many. A writer may always read as well, and does not count as a reader. A
// construction refuses a [registers.Spec] that it cannot serve.
//
//   - Bits from bits: [RegularBit], [Tromp], [TrompShort].
//   - More values: [Binary], [Unary], [Vidyasankar], [Simpson].
//   - Atomic from regular: [Stamped].
//   - More readers: [Copies], [Helping], [HelpingSilent].
//   - More writers: [MultiWriter], [VitanyiAwerbuch], [Locked].
//   - One on top of another: [Stack], [MWMRFromSafeBits], [MWMRTextbook].
//   - Objects that are no registers: [TreiberStack], [TreiberStackReuse].
//
// [Catalogue] and [Objects] give them by their names on the command line.
package constructions
