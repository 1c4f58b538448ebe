name: A reader or a tag
description: Tell us how Tagscope does with your reader, whether it works or not.
body:
  - type: textarea
    id: what
    attributes:
      label: What you did, and what happened
      description: Name the reader and the tag as they were sold.
    validations:
      required: true
  - type: textarea
    id: selftest
    attributes:
      label: The self-test's table
      description: >-
        With a spare tag on the reader, choose Help › Test my reader, or run
        `tagscope-cli selftest --yes --capture capture.ron`. Paste the table here.
    validations:
      required: true
  - type: textarea
    id: capture
    attributes:
      label: A capture
      description: >-
        Choose Help › Save a capture, or add `--capture capture.ron` to the command that failed. Zip the file and drop
        it here. Keys and passwords are masked, but it holds what the tag holds, and this page is public.
  - type: checkboxes
    id: tests
    attributes:
      label: Tests
      options:
        - label: The capture may be added to Tagscope's tests, under the project's licence.
