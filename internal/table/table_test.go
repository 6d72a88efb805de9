package table_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/internal/table/headers"
	"github.com/desrun/desrun/internal/table/tabletest"
)

func ExampleRead() {
	src := table.Source{Name: "runs.csv", Data: []byte("Pilot study\n\nRun;Wait\n1;2,5\n2;1.204,75\nTotal;1.207,25\n")}
	t, err := table.Read(src, headers.Layout{Roles: []headers.Role{{Name: "wait", Headers: "wait delay"}}, Needs: [][]string{{"wait"}}})
	if err != nil {
		panic(err)
	}
	waits, err := t.Column("wait").Numbers()
	if err != nil {
		panic(err)
	}
	fmt.Println(waits)
	fmt.Println(strings.Join(slices.Concat(t.Notes(), t.Warnings()), "\n"))
	// Output:
	// [2.5 1204.75]
	// columns used: wait from "Wait"
	// skipped 1 row above the table, which starts in row 3
	// skipped row 6, a total
	// column "Run" is not read: if one matters, give its role with --column ROLE=HEADER; --column 'Run=' ignores a column
}

// readColumns reads the named columns of a table whose header is not known.
func readColumns(src table.Source, names ...string) (values [][]float64, err error) {
	t, err := table.Read(src, headers.Layout{})
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		c, err := t.Find(name)
		if err != nil {
			return nil, err
		}
		column, err := c.Numbers()
		if err != nil {
			return nil, err
		}
		values = append(values, column)
	}
	return values, nil
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	encoded, err := unicode.UTF16(order, mark).NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func TestOrdinaryFilesGiveTheCleanResult(t *testing.T) {
	const clean = "x,café\n1.5,1200\n-2,30\n"
	for name, text := range map[string]string{
		"clean":               clean,
		"mark":                "\ufeff" + clean,
		"UTF-16":              utf16(unicode.LittleEndian, unicode.UseBOM, clean),
		"UTF-16 big, no mark": utf16(unicode.BigEndian, unicode.IgnoreBOM, clean),
		"Windows-1252":        "x,caf\xe9\r\n1.5,1200\r\n-2,30\r\n",
		"separate accent":     "X ,CAFE\u0301\r1.5,1200\r-2,30",
		"decimal comma":       "x;café\n1,5;1.200\n-2;30\n",
		"thousands":           "x,café\n1.5,\"1,200\"\n-2,30\n",
		"spaced thousands":    "x\tcafé\n1,5\t1\u00a0200\n−2\t３０\n",
		"Swiss":               "x;café\n1.5;1'200\n-2;30\n",
		"sep line":            "sep=;\nx;café\n1.5;1200\n-2;30\n",
		"quotes and spaces":   "\"x\", \"café\"\n\"1.5\", \"1200\" \n-2 , 3E+01\n",
		"aligned":             "  x   café\n 1.5  1200\n-2      30\n",
		"numpy":               "# x café\n1.5 1200\n-2 30\n",
		"numbered":            "#,x,café\n1,1.5,1200\n2,-2,30\n",
		"Markdown":            "| x | café |\n|---|---|\n| 1.5 | 1200 |\n| -2 | 30 |\n",
		"titles":              "Results, final\nYear,2025\n\nx,café\n1.5,1200\n,\n-2,30\n,\n",
		"units":               "x,café\n(s),-\n1.5,1200\n-2,30\n",
		"foot":                ",x,café\na,1.5,1200\nb,-2,30\nMean,-0.25,615\nPrinted on Monday\n",
		"header twice":        "x,café\n1.5,1200\nx,café\n-2,30\n",
		"spare text":          "note,x,café,\n\"two\nlines, \"\"quoted\"\"\",1.5,1200,\n\"big\" 5\" pipe,-2,30,\n",
	} {
		got, err := readColumns(tabletest.Text(text), "x", "café")
		if diff := cmp.Diff([][]float64{{1.5, -2}, {1200, 30}}, got); err != nil || diff != "" {
			t.Errorf("%s: %v %s", name, err, diff)
		}
	}
}

func TestBadTablesNameThePlace(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "in.csv: the file is empty",
		"x,y\n":                            "no numbers",
		"x,y\n1,2\nNaN,3\n":                `in.csv, row 3, column "x": "NaN" is not a finite number`,
		"x,y\n1,2\n1e999,3\n":              "not a finite number",
		"x,y\n1,2\n0x10,3\n":               "not a finite number",
		"x,y\n1,2\n,3\n":                   `row 3, column "x": the cell is empty`,
		"x;y\n1.234;2\n2.500;3\n":          `row 2, column "x": "1.234" could be 1.234 or 1234`,
		"x;y\n1,5;1\n2.5;1\n1,234;1":       `row 4, column "x": "1,234" could be`,
		"x,y\n1,2\n3,4\n1,234,5\n":         "row 4: there are 3 cells, but the header has 2",
		"x,y\n1,2\n\"3,4\n5,6\n":           "row 3: the quotation mark",
		"x,x\n1,2\n":                       "columns 1 and 2 are both headed",
		"xx,y\n1,2\n":                      `no column "x"`,
		"x,y\n1,2\n\x1b]0;a\a,1\n":         `"]0;a" is not`,
		"\xd0\xcf\x11\xe0abc":              "old Office file",
		"PK\x03\x04abc":                    "damaged",
		strings.Repeat("\x01\x02\x00", 99): "neither text nor a workbook",
	} {
		_, err := readColumns(tabletest.Text(text), "x")
		tabletest.WantError(t, err, want)
		tabletest.CheckMessages(t, nil, err)
	}
}

func TestSamples(t *testing.T) {
	for text, want := range map[string][]float64{
		"1.5\n2\n3\n":                       {1.5, 2, 3},
		"7":                                 {7},
		"Service time\n1,5\n2,25\n":         {1.5, 2.25},
		"1,5\n2\n3,25\n":                    {1.5, 2, 3.25},
		"4 2.5\t3\n5 6\n":                   {4, 2.5, 3, 5, 6},
		"times\n4 2.5 3\n5 6 # late\n":      {4, 2.5, 3, 5, 6},
		"4,5 2,5\n":                         {4.5, 2.5},
		"4,2.5,3\n":                         {4, 2.5, 3},
		"1 4.5\n2 7\n3 9\n":                 {4.5, 7, 9},
		"call\ttalk time\n1\t9\n2\t7\n3\t8": {9, 7, 8},
		"who,value,n\na,4,8\nb,,9\nc,6,7":   {4, 6},
		"talk\n3:05\n1:00:01\n":             {185, 3601},
		"s\n450\n1,485\n12\n":               {450, 1485, 12},
		"s\n450\n1 485\n12\n":               {450, 1485, 12},
		"a;value\nx;980\ny;1.020":           {980, 1020},
		"a;value\nx;97,125\ny;124":          {97.125, 124},
		"s\n1.125\n2.250\n":                 {1.125, 2.25},
		"s\n1\n2\n3\n4\n5\n6\n9\n30\n":      {1, 2, 3, 4, 5, 6, 9},
	} {
		got, err := table.ReadSample(tabletest.Text(text))
		if err != nil || !slices.Equal(got.Values, want) {
			t.Errorf("%q: got %v, %v; want %v", text, got.Values, err, want)
		}
	}
	for text, want := range map[string]string{
		"1,5\n2,25\n":            "if the commas are decimal, add a header",
		"a,b\n5,2\n3,4\n":        `columns "a", "b" all hold numbers`,
		"s\n1,234\n2,500\n":      "could be 1.234 or 1234",
		"s\nabout 3\n4\n5\n":     `row 2, column "s": "about 3"`,
		"4 5 6\n7 x 9\n10 11 12": `row 2, column 1: "x"`,
	} {
		_, err := table.ReadSample(tabletest.Text(text))
		tabletest.WantError(t, err, want)
	}
}

func TestChosenColumns(t *testing.T) {
	src := tabletest.Text("a,b\n5,2\n3,4\n")
	for _, header := range []string{"B", "2"} {
		src.Columns = map[string]string{"value": header}
		if got, err := table.ReadSample(src); err != nil || !slices.Equal(got.Values, []float64{2, 4}) {
			t.Errorf("%s: got %v, %v", header, got, err)
		}
	}
	src.Columns = map[string]string{"valeu": "b"}
	_, err := table.ReadSample(src)
	tabletest.WantError(t, err, `unknown role "valeu"; did you mean "value"?`)
}

func TestSheets(t *testing.T) {
	src := tabletest.Workbook(t,
		tabletest.Sheet{Name: "Notes", Rows: [][]any{{"Read me"}}},
		tabletest.Sheet{Name: "March", Rows: [][]any{{}, {nil, "x"}, {nil, 1.234}, {nil, "2,5"}, {nil, 0.123456789012345}}},
		tabletest.Sheet{Name: "April", Rows: [][]any{{"x"}, {7}, {}, {"oops"}, {8}}},
	)
	got, err := table.ReadSample(src)
	if err != nil || !slices.Equal(got.Values, []float64{1.234, 2.5, 0.123456789012345}) {
		t.Errorf("got %v, %v", got, err)
	}
	tabletest.WantNote(t, got.Notes, `read sheet "March"`)
	for sheet, want := range map[string]string{"april": `in.xlsx, sheet "April", row 4, column "x"`, "Apirl": `did you mean "April"?`} {
		src.Sheet = sheet
		_, err = table.ReadSample(src)
		tabletest.WantError(t, err, want)
	}
}

func TestPublicSamples(t *testing.T) {
	// At the maximum of the likelihood, a gamma's mean is the sample's, and the
	// mean of (x/scale)^shape is 1 for a Weibull.
	for _, c := range []struct {
		file      string
		n         int
		f         func(float64) float64
		mean, tol float64
	}{
		{"bank-service-seconds.csv", 4774, math.Abs, 181.99, 0.005},
		{"task-times.txt", 100, math.Abs, 3.40985 / 0.254225, 1e-3},
		{"groundbeef.csv", 254, func(x float64) float64 { return math.Pow(x/83.348, 2.186) }, 1, 1e-3},
	} {
		got, err := table.ReadSample(tabletest.Public(t, "samples/"+c.file))
		tabletest.Must(t, err)
		mean := 0.0
		for _, x := range got.Values {
			mean += c.f(x) / float64(c.n)
		}
		if len(got.Values) != c.n || math.Abs(mean-c.mean) > c.tol {
			t.Errorf("%s: %d values with mean %v", c.file, len(got.Values), mean)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"x,y\n1,\"2\"\n", "T\n\nx;y\n1,5;1.200\nTotal;3", "4 5 6\n7 8", "# a b\n1 2", "s\n3:05\n", "\xff\xfe1\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		sample, err := table.ReadSample(tabletest.Text(text))
		tabletest.CheckMessages(t, append(sample.Notes, sample.Warnings...), err)
		if err == nil && len(sample.Values) == 0 {
			t.Error("an empty sample without an error")
		}
		columns, err := readColumns(tabletest.Text(text), "1")
		tabletest.CheckMessages(t, nil, err)
		for _, x := range slices.Concat(append(columns, sample.Values)...) {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				t.Errorf("read %v", x)
			}
		}
	})
}
