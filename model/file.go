package model

// A Loader is a model that can be read from a file, as in "desrun MODEL FILE".
type Loader interface {
	Model
	// Load returns the model that the file describes.
	Load(File) (Model, error)
}

// File is the content of an input file, with the user's hints for reading it.
type File struct {
	Name  string // for messages; its extension may tell the format
	Data  []byte
	Sheet string // the worksheet of a workbook; empty for the default
	// Columns gives the header to use for a role, such as "calls". A key with an
	// empty value is a role to leave unfilled, or the header of a column to ignore.
	Columns map[string]string
	// Where keeps only the rows that have, under each header, one of its values.
	// A loader that cannot choose rows should return an error if it is not empty.
	Where map[string][]string
}
