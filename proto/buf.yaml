version: v2
lint:
  use: [STANDARD, COMMENTS]
breaking:
  use: [FILE]
  # The releases left these unset. A test shows that what is generated keeps its names.
  except:
    - FILE_SAME_CSHARP_NAMESPACE
    - FILE_SAME_GO_PACKAGE
    - FILE_SAME_JAVA_OUTER_CLASSNAME
    - FILE_SAME_JAVA_PACKAGE
