// Package table reads tables as people save them: CSV and its relatives in any
// common encoding, or a sheet of an xlsx workbook, with titles, totals, spare
// columns and local number formats.
//
// [Load] is the only function that touches the disk. [ReadSample] returns numbers.
// Other readers take cells from the [Table] that [Read] returns for one of the
// layouts in package headers.
//
// Every column, sheet and block of rows is used, known to be harmless, or named by
// [Table.Warnings]. Whatever is decided on the user's behalf goes into the notes.
// What cannot be decided is an error naming the file, row, column and cause, and
// saying how to fix it. Text from the file is safe to print in all three.
package table
