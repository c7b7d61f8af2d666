project_name_override: hazardline-client
package_name_override: hazardline_client
# Enums such as "ACT/360" stay plain strings.
literal_enums: true
# The generator knows no workbook, and takes it as bytes.
content_type_overrides:
  application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: application/octet-stream
