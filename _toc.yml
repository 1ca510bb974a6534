format: jb-book
root: book/intro
parts:
  - caption: Foundations
    numbered: true
    chapters:
      - file: book/primer
  - caption: Five papers
    numbered: true
    chapters:
      - file: book/area
      - file: book/helmert
      - file: book/levelling
      - file: book/tolerance
      - file: book/datum
  - caption: Putting it to work
    numbered: true
    chapters:
      - file: book/capstone
      - file: book/own-data
  - caption: Reference
    chapters:
      - file: book/ledger
      - file: book/notation
      - file: book/glossary
      - file: book/library
      - file: book/lecturers
      - file: book/bibliography
