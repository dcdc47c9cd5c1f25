/* What a column's name means. A name is read as words, so col_idx, colIdx and "Column index" all say the same. */
#include "io/formats/table/names.h"

/* Each list has a blank before and after each word. */
static const struct {
  Name        name;
  const char *words;
} vocabulary[] = {
    {{ROLE_ROW, false}, " row rows irow zeile ligne fila riga "},
    {{ROLE_ROW, true}, " i ii ia irn r "},
    {{ROLE_COLUMN, false}, " col cols column columns icol jcol spalte colonne columna colonna "},
    {{ROLE_COLUMN, true}, " j jj ja jcn c "},
    {{ROLE_INDEX, false}, " index indices idx ind id node nodes dof equation knoten noeud nodo "},
    {{ROLE_INDEX, true}, " n no nr num number eq label "},
    {{ROLE_IMAGINARY, false}, " im imag imaginary "},
    {{ROLE_VALUE, false}, " value values val vals data entry coef coeff coefficient weight re real rhs load force wert valeur valor "},
    {{ROLE_VALUE, true}, " b f v "},
};

static bool IsUpper(char c)
{
  return c >= 'A' && c <= 'Z';
}

static bool IsLetter(char c)
{
  return IsUpper(c) || (c >= 'a' && c <= 'z') || (c & 0x80);
}

/* In any letter case, and in no locale. */
static bool IsAmong(const char *begin, const char *end, const char words[])
{
  char word[16] = " ";
  int  length   = 1;

  if (end - begin > (int)sizeof(word) - 3 || memchr(begin, ' ', (size_t)(end - begin))) return false;
  for (const char *c = begin; c < end; c++) word[length++] = (char)(IsUpper(*c) ? *c - 'A' + 'a' : *c ? *c : '\n');
  word[length] = ' ';
  return strstr(words, word) != NULL;
}

static Name LookUp(const char *begin, const char *end)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(vocabulary); k++) {
    if (IsAmong(begin, end, vocabulary[k].words)) return vocabulary[k].name;
  }
  return (Name){ROLE_UNKNOWN, false};
}

/* Two words may run together, as in rowidx. */
static Name NameOfWord(const char *begin, const char *end)
{
  for (const char *cut = begin + 3; cut < end - 1 && cut <= begin + strlen("column"); cut++) {
    if (RoleIsIndex(LookUp(begin, cut).role) && LookUp(cut, end).role == ROLE_INDEX) return LookUp(begin, cut);
  }
  return LookUp(begin, end);
}

static const char *WordEnd(const char *c, const char *end)
{
  do c++;
  while (c < end && IsLetter(*c) && !(IsUpper(*c) && !IsUpper(c[-1])));
  return c;
}

/* The last word decides: node_load is a load, and row_sum no row. But col_idx is a column, and b_i is what b is. */
static Name Append(Name so_far, Name word, bool is_letter)
{
  if (word.role == ROLE_INDEX && RoleIsIndex(so_far.role)) return (Name){so_far.role, so_far.weak && word.weak};
  if (is_letter && RoleIsIndex(word.role) && !RoleIsIndex(so_far.role)) return so_far;
  if (RoleIsIndex(word.role)) word.weak = !RoleIsIndex(so_far.role);
  return word;
}

/* A unit or a remark in brackets is no part of the name. Column1 and col_2 name columns of values, and so no index has a digit. */
Name NameOf(const char *begin, const char *end)
{
  Name name  = {ROLE_UNKNOWN, false};
  bool first = true, digits = false;

  if (begin == end || (end - begin > 8 && IsAmong(begin, begin + 8, " unnamed: "))) return (Name){ROLE_EMPTY, false};
  for (const char *c = begin; c < end && (first || (*c != '(' && *c != '['));) {
    const char *word = c;

    digits = digits || IsDigit(*c);
    c      = IsLetter(*c) ? WordEnd(c, end) : c + 1;
    if (!IsLetter(*word)) continue;
    name  = first ? NameOfWord(word, c) : Append(name, NameOfWord(word, c), c - word == 1);
    first = false;
  }
  return digits && RoleIsIndex(name.role) ? (Name){ROLE_UNKNOWN, false} : name;
}

bool NameIsPlaceholder(const char *begin, const char *end)
{
  return IsAmong(begin, end, " n/a n.a. na <na> nan null none nil missing ? ");
}

bool NameIsProse(const char *begin, const char *end)
{
  return IsAmong(begin, end, " and are by for in is of per the then with ");
}

bool IsSpreadsheetError(const char c[])
{
  const char *end = c + 1;

  if (*c != '#') return false;
  while (!IsFieldEnd(end) && *end != ',') end++;
  return IsAmong(c + 1, end, " n/a div/0! value! ref! name? num! null! spill! calc! nv wert! bezug! zahl! valeur! ");
}
