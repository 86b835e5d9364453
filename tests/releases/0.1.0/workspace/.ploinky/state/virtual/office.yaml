name: office
groupRef: default
aggregation:
  tools:
    - { workload: clerk, filter: [say], overrides: { say: { name: repeat } } }
compositeTools:
  - name: file
    description: Reads the note, passes the gate, and repeats the note.
    steps:
      - { id: read, tool: clerk.note }
      - { id: pass, tool: clerk.gate, dependsOn: [read] }
      - { id: tell, tool: clerk.say, dependsOn: [pass], arguments: { text: "{{.steps.read.output.text}}" } }
