# A gate for your own repository: copy this to .github/workflows/mtcheck.yml.
# It expects mtcheck as a submodule in mtcheck/, and your scenarios in scenarios/.
name: mtcheck
on: [push, pull_request]
jobs:
  gate:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - name: Install git, and what your node needs
        run: apt-get update && apt-get install -y git python3
      - uses: actions/checkout@v4
        with:
          submodules: true
      - name: Check the scenarios
        run: mtcheck/run suite scenarios --strict --timeout 600 --junit mtcheck.xml --html mtcheck.html
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: mtcheck-report
          path: |
            mtcheck.xml
            mtcheck.html
