responses_needs = [analysis, modeler, renderer]
responses = declare_dependency(
  dependencies: responses_needs,
  link_with: static_library('cavea-responses', 'response_file.c', 'sofa_response.c',
    dependencies: responses_needs))
