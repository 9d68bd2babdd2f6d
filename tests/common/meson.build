foreach name : ['air', 'bands', 'harmonics', 'output_file', 'ring', 'rotation', 'table', 'text']
  unit_tests += {'common/' + name: support}
endforeach
unit_tests += {'common/isolation': support}
